<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="marker" alpha="1">
        <layer class="SimpleMarker" enabled="1">
          <Option type="Map"><Option name="name" type="QString" value="cross"/><Option name="size" type="QString" value="2.5"/><Option name="color" type="QString" value="255,215,0,255"/><Option name="outline_color" type="QString" value="0,0,0,255"/></Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
