<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.7">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" clip="0">
          <item value="1.5" color="#ffffff" alpha="0" label="below 1.5 µg/m³" />
          <item value="2.0" color="#fff3b8" alpha="110" label="1.5 to 2 µg/m³" />
          <item value="3.0" color="#fed97e" alpha="170" label="2 to 3 µg/m³" />
          <item value="5.0" color="#fbb658" alpha="220" label="3 to 5 µg/m³" />
          <item value="7.0" color="#f58c43" alpha="255" label="5 to 7 µg/m³" />
          <item value="10.0" color="#e8603c" alpha="255" label="7 to 10 µg/m³" />
          <item value="15.0" color="#c63b4c" alpha="255" label="10 to 15 µg/m³" />
          <item value="20.0" color="#9a245d" alpha="255" label="15 to 20 µg/m³" />
          <item value="30.0" color="#681762" alpha="255" label="20 to 30 µg/m³" />
          <item value="inf" color="#33104f" alpha="255" label="above 30 µg/m³" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
    <provider>
      <resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear" maxOversampling="2" />
    </provider>
    <resamplingStage>provider</resamplingStage>
  </pipe>
</qgis>
