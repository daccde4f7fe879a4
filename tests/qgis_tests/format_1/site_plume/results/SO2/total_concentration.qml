<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.7">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" clip="0">
          <item value="3.0" color="#ffffff" alpha="0" label="below 3 µg/m³" />
          <item value="5.0" color="#fff3b8" alpha="110" label="3 to 5 µg/m³" />
          <item value="7.0" color="#fdd06b" alpha="170" label="5 to 7 µg/m³" />
          <item value="10.0" color="#f99b45" alpha="220" label="7 to 10 µg/m³" />
          <item value="15.0" color="#e8603c" alpha="255" label="10 to 15 µg/m³" />
          <item value="20.0" color="#bb2f52" alpha="255" label="15 to 20 µg/m³" />
          <item value="30.0" color="#7a1a68" alpha="255" label="20 to 30 µg/m³" />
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
