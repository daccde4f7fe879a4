<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.7">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" clip="0">
          <item value="2.0" color="#ffffff" alpha="0" label="below 2 kg/ha/yr" />
          <item value="5.0" color="#eef7c8" alpha="110" label="2 to 5 kg/ha/yr" />
          <item value="10.0" color="#a9dcb3" alpha="170" label="5 to 10 kg/ha/yr" />
          <item value="20.0" color="#58b6bc" alpha="220" label="10 to 20 kg/ha/yr" />
          <item value="50.0" color="#2b83b6" alpha="255" label="20 to 50 kg/ha/yr" />
          <item value="100.0" color="#244b9e" alpha="255" label="50 to 100 kg/ha/yr" />
          <item value="inf" color="#101c58" alpha="255" label="above 100 kg/ha/yr" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
    <provider>
      <resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear" maxOversampling="2" />
    </provider>
    <resamplingStage>provider</resamplingStage>
  </pipe>
</qgis>
